"""One function per command. The package root exports them."""
