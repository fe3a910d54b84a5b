"""Where curves meet each other, themselves, or surfaces."""
