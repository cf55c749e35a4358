"""How numbers at age change from one year to the next."""
