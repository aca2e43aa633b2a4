"""Pictures of schedules, graph states, layouts and devices."""
