"""What else may drive dependence: the calendar, a date, a column by day, or a column of the stations."""
