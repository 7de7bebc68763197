"""The LaTeX commands that turn up in pasted formulas, where their backslash starts a comment."""

SPELLINGS = {
    **dict.fromkeys([b"cdot", b"times", b"ast"], b"*"),
    **dict.fromkeys([b"le", b"leq", b"leqslant"], b"<="),
    **dict.fromkeys([b"ge", b"geq", b"geqslant"], b">="),
    **dict.fromkeys([b"quad", b"qquad", b",", b";"], b" "),
    **dict.fromkeys([b"left", b"right", b""], b""),
    b"lt": b"<",
    b"gt": b">",
    b"div": b"/",
    b"infty": b"inf",
}
# Words that may also begin a comment count only before the symbols that LaTeX puts there.
COMMAND = (
    rb"\\(?P<name>cdots?|ldots|leq|geq|leqslant|geqslant|neq|infty|q?quad|forall|"
    rb"(?:le|ge|lt|gt|ast|div|times)(?= *[-0-9.(\\]| *\w+ *(?:$|[-+<>=^_\\]))|"
    rb"(?:left|right)(?=[][()|])|(?:frac|sqrt|sum|prod|text|mathrm|mathit|begin|end)(?=[_^{])|"
    rb"(?:alpha|beta|gamma|delta|lambda|mu|sigma|theta|pi|rho)"
    rb"(?= *(?:$|[-+<>=^_*\\])| \w{1,3}\b *(?:$|[-+<>=^_]))"
    rb"|[,;](?= *(?:[-+(\\]|(?:[0-9.]{1,30} *)?\w+ *(?:$|[-+<>=^*\\])))"
    rb"|(?<=\w\\)(?=_))(?:(?<![A-Za-z])|(?![A-Za-z]))"  # Markdown's `x\_1`
)
