From LPQAOA Require Elimination.

(* The instance whose levels the rows are. Coq counts them again. *)
Definition instance := {{|
  Statements.variables := {variables};
  Statements.clauses := [
    {clauses}
  ]%positive;
  Statements.disjoint := [
    {disjoint}
  ]%positive |}}.

(* The order in which to sum out the variables. *)
Definition order := [
    {order}
  ]%positive.

Theorem certified : Statements.certified_instance instance rows lower upper.
Proof. apply Elimination.instance_checker_sound with order evidence. vm_cast_no_check (eq_refl true). Qed.
