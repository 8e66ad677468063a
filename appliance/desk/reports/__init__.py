"""What leaves the box on paper or as a file: trip reports, CSV tables and plots."""
