"""Is a student's model right?"""
