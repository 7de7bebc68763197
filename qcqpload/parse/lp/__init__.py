"""LP text to `Statements`: clean -> lexer (and bulk) -> grammar -> transformer."""
