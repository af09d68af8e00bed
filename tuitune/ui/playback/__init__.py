"""Position and timing in a recording, and what one frame shows. It needs no screen."""
