"""The paper's solvers in world coordinates and metres, for one query and for rows of them."""
