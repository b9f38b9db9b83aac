(* A quotient by a positive divisor, rounded down. *)
lp_result := lp_value / lp_divisor;
IF lp_result * lp_divisor > lp_value THEN lp_result := lp_result - 1; END_IF;
lp_floor_div := lp_result;
