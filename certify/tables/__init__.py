"""Tables from files and arrays. A guess that could change a number is refused or reported."""
