"""The feeds to other instruments, and the pins to use while the wiring is unknown."""
