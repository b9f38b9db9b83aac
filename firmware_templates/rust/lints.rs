    #[allow(
        clippy::complexity,
        clippy::style,
        clippy::overly_complex_bool_expr,
        clippy::eq_op,
        clippy::ifs_same_cond,
        clippy::impossible_comparisons,
        clippy::redundant_comparisons,
        reason = "the logic stands as it was synthesised, the same in every target"
    )]
