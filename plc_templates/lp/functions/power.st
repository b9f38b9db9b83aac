(* 2 to the power of 0 to 62. *)
lp_result := 1;
lp_rest := lp_bits;
IF lp_rest >= 32 THEN lp_result := LINT#4294967296; lp_rest := lp_rest - 32; END_IF;
IF lp_rest >= 16 THEN lp_result := lp_result * LINT#65536; lp_rest := lp_rest - 16; END_IF;
IF lp_rest >= 8 THEN lp_result := lp_result * 256; lp_rest := lp_rest - 8; END_IF;
IF lp_rest >= 4 THEN lp_result := lp_result * 16; lp_rest := lp_rest - 4; END_IF;
IF lp_rest >= 2 THEN lp_result := lp_result * 4; lp_rest := lp_rest - 2; END_IF;
lp_power := lp_result * (lp_rest + 1);
