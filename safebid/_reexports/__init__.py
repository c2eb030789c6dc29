"""The other four packages, seen from inside `safebid`: lazy_loader follows only imports within a package."""
