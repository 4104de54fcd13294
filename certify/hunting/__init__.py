"""Search for the inputs on which a program is at fault, and make them small."""
