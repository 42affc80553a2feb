"""Where a bridge's frames come from. Each source imports its library only when it is made."""
