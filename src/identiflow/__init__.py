"""Which parameters of a compartmental model do the data determine?"""
