"""Small random models in each input language, and Streamline's verdicts on them beside brute force."""
