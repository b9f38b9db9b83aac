(* How many bits the magnitude of a value has. *)
lp_result := 0;
lp_rest := ABS(lp_value);
IF lp_rest >= LINT#4294967296 THEN lp_result := 32; lp_rest := lp_rest / LINT#4294967296; END_IF;
IF lp_rest >= LINT#65536 THEN lp_result := lp_result + 16; lp_rest := lp_rest / LINT#65536; END_IF;
IF lp_rest >= 256 THEN lp_result := lp_result + 8; lp_rest := lp_rest / 256; END_IF;
IF lp_rest >= 16 THEN lp_result := lp_result + 4; lp_rest := lp_rest / 16; END_IF;
IF lp_rest >= 4 THEN lp_result := lp_result + 2; lp_rest := lp_rest / 4; END_IF;
lp_length := lp_result + MIN(lp_rest, 2);
