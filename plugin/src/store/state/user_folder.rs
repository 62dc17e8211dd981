//! The commands that write to the user's folder.

use brasa_formats::loadout::name_of;
use brasa_formats::preferences::Preferences;
use brasa_formats::setlists::Library;
use brasa_formats::{Problem, Result};

use super::State;
use crate::store::origin::Origin;
use crate::store::preset_files;

impl State {
    /// Replaces the settings and the setlists with their backups if they are damaged, and says so.
    pub(super) fn repair_files(&mut self) {
        let repairs = [Preferences::repair(&self.home), Library::repair(&self.home)];
        for repair in repairs.into_iter().flatten() {
            self.complain(repair.to_string());
        }
    }

    pub(super) fn refresh_programs(&mut self) -> Result<()> {
        self.repair_files();
        self.programs.refresh(&self.snapshot.project.setlist)
    }

    pub(super) fn save_preset(&mut self, name: &str) -> Result<()> {
        let playing = &self.snapshot.project.playing;
        if playing.unreadable_gear.is_some() {
            return Err(Problem::new("was not saved, since its gear could not be read.").of(name));
        }
        let origin = playing.origin.as_ref().filter(|_| name == playing.name);
        let replaced = origin.and_then(|origin| origin.file(&self.home));
        let said = match &replaced {
            Some(path) => {
                preset_files::replace(&self.home, path, playing.clone().into())?;
                self.follow_file(path);
                format!("Saved \"{name}\". The old one is in \"{}\".", preset_files::REPLACED)
            }
            None => {
                let path = preset_files::add(&self.home, name, playing.clone().into())?;
                let playing = &mut self.snapshot.project.playing;
                playing.name = name_of(&path);
                playing.origin = Origin::of(&self.home, &path);
                format!("Saved \"{}\" under Mine.", playing.name)
            }
        };
        self.snapshot.message = Some(Ok(said));
        self.snapshot.revision += 1;
        self.refresh_programs()
    }

    pub(super) fn rename_preset(&mut self, name: &str) -> Result<()> {
        // A file that is new here must have its number before its name changes. A setlist that is
        // missing is no reason to stop.
        let _ = self.refresh_programs();
        let file = preset_files::file_of(&self.home, &self.snapshot.project.playing)?;
        let renamed = preset_files::rename(&self.home, &file, name)?;
        self.follow_file(&renamed);
        self.snapshot.message = Some(Ok(format!("It is now called \"{}\".", name_of(&renamed))));
        self.snapshot.revision += 1;
        self.refresh_programs()
    }

    /// The file that the playing rig came from is now at `path`. The other rig may have come from it too.
    fn follow_file(&mut self, path: &std::path::Path) {
        let project = &mut self.snapshot.project;
        let old_origin = project.playing.origin.clone();
        let other = project.other.as_mut().filter(|other| other.origin == old_origin);
        for setup in other.into_iter().chain([&mut project.playing]) {
            setup.name = name_of(path);
            setup.origin = Origin::of(&self.home, path);
        }
    }
}
