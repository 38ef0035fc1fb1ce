"""The code of exported checkers. It is copied as text, with the data of one solution between its two markers."""
