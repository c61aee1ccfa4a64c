"""From the files that the user names to a PSA: open them, choose among their sheets and objects, and read."""
