"""The Lark grammar, installed as `qcqpload.grammars`."""
