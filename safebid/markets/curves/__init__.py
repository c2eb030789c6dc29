"""Two-sided markets: tables of buy and sell orders, and the bid curves that JEPX publishes."""
