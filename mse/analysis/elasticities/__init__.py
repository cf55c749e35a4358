"""How a stock's status hangs on its parameters, and on the forms of its processes."""
