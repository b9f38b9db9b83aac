(* A value over a power of 2, which may be negative; halves round away from zero. *)
IF lp_bits <= 0 THEN
    lp_shrink := lp_value * lp_power(lp_bits := -lp_bits);
ELSIF lp_value < 0 THEN
    lp_shrink := (lp_value / lp_power(lp_bits := lp_bits - 1) - 1) / 2;
ELSE
    lp_shrink := (lp_value / lp_power(lp_bits := lp_bits - 1) + 1) / 2;
END_IF;
