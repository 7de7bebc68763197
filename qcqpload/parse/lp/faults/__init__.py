"""When the grammar refuses a token: name the cause, and find where to read on."""
