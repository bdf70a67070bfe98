"""One function per command. Each imports its heavy libraries only when it is called."""
