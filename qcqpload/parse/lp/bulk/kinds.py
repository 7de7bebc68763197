"""The kinds of token that the bulk scanner tells apart, one byte each."""

(
    ODD,  # anything that needs the token lexer
    NAME,
    FREE,  # a name, except after a name in `Bounds`
    KEYWORD,  # a name that would be a keyword at the start of a line
    LABEL,
    NUMBER,
    INFINITY,
    PLUS,  # operators from here on
    MINUS,
    AT_MOST,
    AT_LEAST,
    EQUALS,
    TIMES,
    CARET,
    OPEN,
    CLOSE,
    COLON,
    ARROW,
) = range(18)

SPELLINGS = {
    b"+": PLUS,
    b"-": MINUS,
    b"*": TIMES,
    b"^": CARET,
    b"[": OPEN,
    b"]": CLOSE,
    b":": COLON,
    **dict.fromkeys([b"<", b"<=", b"=<"], AT_MOST),
    **dict.fromkeys([b">", b">=", b"=>"], AT_LEAST),
    **dict.fromkeys([b"=", b"=="], EQUALS),
    b"->": ARROW,
}
