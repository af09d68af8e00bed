"""The one message that shows the columns, and asks for all that is open at once."""
