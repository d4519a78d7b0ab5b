#!/bin/sh
# A Pt100 probe's resistance R, in ohms, at T degrees Celsius (IEC 60751, from 0 to 850).
# This adds a column T to the readings, which are made up.
obverse solve 'R = 100*(1 + 3.9083e-3*T - 5.775e-7*T^2)' --for T --where '0 <= T <= 850' \
    --csv "$(dirname "$0")/readings.csv"
