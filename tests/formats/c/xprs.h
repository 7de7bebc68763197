/* The few prototypes that the generated code needs; the xpresslibs package ships no header. */
typedef struct xo_prob_struct *XPRSprob;
typedef long long XPRSint64;

#define QCQP(offset)                                                                             \
    XPRSprob, const char *, int, int, const char *, const double *, const double *,              \
    const double *, const offset *, const int *, const int *, const double *, const double *,    \
    const double *, offset, const int *, const int *, const double *, int, const int *,          \
    const offset *, const int *, const int *, const double *
#define MIP(offset)                                                                              \
    int, int, const char *, const int *, const double *, const char *, const offset *,           \
    const int *, const double *

int XPRSloadqcqp(QCQP(int));
int XPRSloadqcqp64(QCQP(XPRSint64));
int XPRSloadmiqcqp(QCQP(int), MIP(int));
int XPRSloadmiqcqp64(QCQP(XPRSint64), MIP(XPRSint64));
int XPRSloadqcqpglobal(QCQP(int), MIP(int)); /* Xpress 8 */
int XPRSchgobjsense(XPRSprob, int);
int XPRSchgobj(XPRSprob, int, const int *, const double *);
int XPRSaddnames(XPRSprob, int, const char *, int, int);
int XPRSsetindicators(XPRSprob, int, const int *, const int *, const int *);
int XPRSloaddelayedrows(XPRSprob, int, const int *);
int XPRSloadmodelcuts(XPRSprob, int, const int *);

int XPRSinit(const char *);
int XPRScreateprob(XPRSprob *);
int XPRSsaveas(XPRSprob, const char *);
