"""Find what the author of a faulty or doubtful statement meant, and say it as a hint or a fix.

debris    text that was pasted along, or is another language's notation
algebra   the statement as polynomials
respell   polynomials as LP words, and the edits that lead there
mender    which reading is sure enough to be a fix
"""
