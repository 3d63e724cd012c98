"""The integer arithmetic that geofix's packages share. None of it is for users."""
