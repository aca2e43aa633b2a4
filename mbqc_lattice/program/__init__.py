"""The logical program: what a user's circuit or pattern means, whatever format it came in."""
