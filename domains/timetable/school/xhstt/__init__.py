"""XHSTT, the XML format of the high school timetabling archive."""
