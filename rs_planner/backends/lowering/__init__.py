"""Extensions of Numba that shorten its compiling. Importing any module here imports Numba."""
