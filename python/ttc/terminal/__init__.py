"""Tables and charts in text, shared by the command line and the app."""
