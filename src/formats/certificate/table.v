Theorem certified : Statements.certified_gap rows lower upper.
Proof. apply Soundness.checker_sound with evidence. vm_cast_no_check (eq_refl true). Qed.
