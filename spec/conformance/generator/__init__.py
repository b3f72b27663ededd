"""Makes the files of the suite. It shares no code with any reader."""
