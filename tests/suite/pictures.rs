//! What `paint` writes, and where.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

fn empty_folder(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("pictures").join(name);
    _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).unwrap();
    folder
}

/// Runs `program` as `lesson.scm`, and returns its standard error.
fn run(folder: &Path, strategy: &str, program: &str) -> String {
    fs::write(folder.join("lesson.scm"), program).unwrap();
    let mut command = crate::support::reduce();
    let child = command.current_dir(folder).args(["--strategy", strategy, "lesson.scm"]).spawn();
    let finished = crate::support::finish(child.unwrap(), Duration::from_secs(60));
    assert_eq!((finished.status, &*finished.output), (Some(0), ""), "{}", finished.errors);
    finished.errors
}

#[test]
fn lines_land_where_their_frames_put_them() {
    let program = "
        (define (make-vect x y) (list x y))
        (define rising (segments->painter (list (make-segment (make-vect 0 0) (make-vect 1 .5)))))
        (paint (beside rising (flip-vert rising)) \"out.svg\" #:width 200 #:height 100)";
    for strategy in ["value", "need"] {
        let folder = empty_folder(strategy);
        run(&folder, strategy, program);
        let picture = fs::read_to_string(folder.join("out.svg")).unwrap();
        let paths = picture.split("d='").skip(1).filter_map(|rest| rest.split('\'').next());
        assert_eq!(Vec::from_iter(paths), ["M0.0 100.0L100.0 50.0", "M100.0 0.0L200.0 50.0"]);
    }
}

#[test]
fn pictures_are_numbered_and_replace_only_pictures() {
    let folder = empty_folder("numbered");
    fs::write(folder.join("lesson-1.svg"), "mine").unwrap();
    for _ in 0..2 {
        let errors = run(&folder, "value", "(paint (below einstein einstein)) (paint wave)");
        assert_eq!(errors, "painted lesson-2.svg\npainted lesson-3.svg\n");
    }
    assert_eq!(fs::read_to_string(folder.join("lesson-1.svg")).unwrap(), "mine");
    let portraits = fs::read_to_string(folder.join("lesson-2.svg")).unwrap();
    assert_eq!((portraits.matches("<defs>").count(), portraits.matches("<use").count()), (1, 2));
}
