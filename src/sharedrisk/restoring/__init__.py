"""The order of repairs after an event, and calendars of planned works."""
