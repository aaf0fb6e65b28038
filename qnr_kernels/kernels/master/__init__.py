"""The master equations (Regge–Wheeler, Zerilli, Pöschl–Teller) as a quantum walk."""
