"""The LaTeX commands that turn up in pasted formulas, where their backslash starts a comment."""

_INDEX = rb"(?:_\{|_\w(?![\w:])|[\^{])"  # `\sum_i`, but not the commented-out row `\sum_cap:`
_GOES_ON = rb" *(?:[-0-9.(\\]|\w+ *(?:$|[-+<>=^_\\]))"
# Words that may also begin a comment count only before the symbols that LaTeX puts there.
COMMAND = (
    rb"(?m)\\(?:(?:cdots?|ldots|[lg]eq(?:slant)?|neq|infty|q?quad|forall)(?![\w:])"
    rb"|(?:le|ge|lt|gt|ast|div|times)(?![A-Za-z_])(?=%s)|(?:left|right)(?=[][()|])"
    rb"|(?:frac|sqrt|sum|prod|text|mathrm|mathit|begin|end)(?=%s)"
    rb"|(?:alpha|beta|gamma|delta|lambda|mu|sigma|theta|pi|rho)"
    rb"(?=%s| *(?:$|[-+<>=*\\])| \w{1,3}\b *(?:$|[-+<>=^_]))"
    rb"|[,;](?= *(?:[-+(\\]|(?:[0-9.]{1,30} *)?\w+ *(?:$|[-+<>=^*\\])))"
    rb"|(?<=\w\\)(?=_))"  # Markdown's `x\_1`
) % (_GOES_ON, _INDEX, _INDEX)
