(* The square root of a value below 2^62, rounded down. *)
lp_result := 0;
lp_rest := LINT#1073741824;
FOR lp_i := 0 TO 30 DO
    IF (lp_result + lp_rest) * (lp_result + lp_rest) <= lp_value THEN
        lp_result := lp_result + lp_rest;
    END_IF;
    lp_rest := lp_rest / 2;
END_FOR;
lp_root := lp_result;
