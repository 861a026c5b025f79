use agp::{Method, Options, Problem, Solver, Variable};

fn main() -> Result<(), agp::Error> {
    let best = agp::minimize(|x| (x - 0.3) * (x - 0.3), -1.0, 2.0, &Options::default())?;
    assert!(best.value < 1e-6);

    // This search takes roots, powers and logarithms from libm. Its last bits are printed for comparison.
    let problem = Problem::new(&[1e-3, -1.0, -1.0], &[5.0, 2.0, 2.0], |x| x[0] + x[1] * x[1] + x[2].abs())?
        .variable(0, Variable::Log, "rate")?;
    let mut options = Options::default();
    (options.method, options.local_mix, options.max_trials) = (Method::Classic, 0.3, 300);
    let best = Solver::new(&problem, &options).solve()?;
    println!("{:?} {:?}", best.x, best.value);
    Ok(())
}
