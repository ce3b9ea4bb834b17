fn main() -> std::process::ExitCode {
    periphon::main()
}
