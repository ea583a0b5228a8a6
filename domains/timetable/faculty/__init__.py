"""Curriculum-based course timetabling, as in track 3 of the 2007 International Timetabling Competition."""
