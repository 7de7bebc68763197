/* Usage: a.out LICENCE OUT. Loads the generated model and saves it. */
#include "xprs.h"

int load_model(XPRSprob prob);

int main(int argc, char **argv)
{
    XPRSprob prob;
    if (argc != 3 || XPRSinit(argv[1]) || XPRScreateprob(&prob)) return 2;
    if (load_model(prob)) return 3;
    return XPRSsaveas(prob, argv[2]) ? 4 : 0;
}
