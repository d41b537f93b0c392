"""The figures that commands draw with --plot."""
