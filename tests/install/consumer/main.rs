fn main() -> Result<(), agp::Error> {
    let best = agp::minimize(|x| (x - 0.3) * (x - 0.3), -1.0, 2.0, &agp::Options::default())?;
    assert!(best.value < 1e-6);
    Ok(())
}
