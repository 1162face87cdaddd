package tandem.jaamsim;

import com.jaamsim.basicsim.JaamSimModel;
import com.jaamsim.basicsim.Log;
import com.jaamsim.basicsim.RunManager;
import com.jaamsim.input.InputAgent;
import com.jaamsim.input.InputErrorException;
import com.jaamsim.ui.EntityPallet;
import com.jaamsim.ui.GUIFrame;
import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.net.URISyntaxException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import tandem.TandemException;

/** Loads models with the palette, so that a model's file needs no line of its own for the plug-in. */
final class Models {
  private static final String PALETTE = "/tandem.inc";
  private static final int MOST_LINES = 40;

  private Models() {}

  static JaamSimModel load(File file) {
    JaamSimModel model = new JaamSimModel(file.getName()) {
      @Override
      public void openLogFile() {
        // Replicas and replications would fight over it, and the run's own log has what it would say.
      }
    };
    model.autoLoad();
    addPalette(model);
    try {
      model.configure(file);
    } catch (InputErrorException | URISyntaxException e) {
      throw new TandemException("JaamSim cannot load " + file.getName() + ":\n" + complaints());
    }
    Log.getLog(0).stream().filter(line -> line.contains("WARNING"))
        .forEach(line -> Session.warn(line.replace("***WARNING***", "JaamSim:").strip()));
    return model;
  }

  /** Returns the start of JaamSim's log, which has only complaints until a run starts. */
  static String complaints() {
    return String.join("\n", Log.getLog(0).stream().filter(line -> !line.isBlank())
        .limit(MOST_LINES).map(String::strip).toArray(String[]::new));
  }

  private static void addPalette(JaamSimModel model) {
    InputStream palette = Models.class.getResourceAsStream(PALETTE);
    BufferedReader lines = new BufferedReader(new InputStreamReader(palette, StandardCharsets.UTF_8));
    InputAgent.readBufferedStream(model, lines, null, "");
  }

  /** Opens JaamSim's windows on a model. */
  static RunManager show(File file) throws IOException {
    // JaamSim reads each file on its command line into one model, and saves it to the last.
    Path folder = Files.createTempDirectory("tandem-jaamsim-");
    Path palette = folder.resolve("tandem.inc");
    try (InputStream text = Models.class.getResourceAsStream(PALETTE)) {
      Files.copy(text, palette);
      GUIFrame.main(new String[] {palette.toString(), file.toString()});
    } finally {
      for (File made : new File[] {palette.toFile(), folder.resolve("tandem.log").toFile(), folder.toFile()}) {
        if (!made.delete()) {
          made.deleteOnExit();
        }
      }
    }
    EntityPallet.update();
    return GUIFrame.getRunManager();
  }

  /** Opens the editor on a model, or on a new one. */
  static void edit(List<String> files) throws IOException {
    if (!files.isEmpty()) {
      show(new File(files.get(0)).getAbsoluteFile());
      return;
    }
    GUIFrame.main(new String[0]);
    JaamSimModel model = GUIFrame.getJaamSimModel();
    model.setRecordEdits(false);
    addPalette(model);
    model.setRecordEdits(true);
    EntityPallet.update();
  }
}
