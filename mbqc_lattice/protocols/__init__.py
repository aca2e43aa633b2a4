"""One folder for each protocol, with all that is special to it. `interface` says what a protocol must do."""
