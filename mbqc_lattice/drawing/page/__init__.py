"""A self-contained page that plays a schedule."""
