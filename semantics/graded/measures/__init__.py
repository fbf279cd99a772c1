"""What is measured of a program: what is left along its run, and the least that it needs."""
