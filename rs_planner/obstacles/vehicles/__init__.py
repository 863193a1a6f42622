"""How vehicles move. The solvers know only `interface`, and each folder is one kind."""
